# A lowpass filter as textbooks state it: by its order and its 3 dB frequency.
name: lowpass-stepped
filter:
  topology: stepped-impedance
  response: lowpass
  cutoff: 5 GHz
  poles: 5
  return_loss: 15 dB
substrate:
  material: RO4003C
  height: 0.508 mm
process:
  preset: pcbway
