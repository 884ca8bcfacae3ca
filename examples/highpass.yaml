# A highpass filter, which on a board is a very wide bandpass.
name: highpass
filter:
  response: highpass
  cutoff: 3 GHz
  poles: 5
  return_loss: 12 dB
substrate:
  material: RO4003C
  height: 0.508 mm
process:
  preset: pcbway
