# An interdigital filter, with a lowpass filter that clears its third harmonic.
name: interdigital-lowpass
filter:
  topology: interdigital-lowpass
  passband: [3.3 GHz, 3.8 GHz]
  return_loss: 10 dB
  stopbands:
    - {from: DC, to: 2 GHz, rejection: 20 dB}
    - {from: 6.6 GHz, to: 11.4 GHz, rejection: 30 dB}
substrate:
  material: RO4003C
  height: 0.813 mm
process:
  preset: pcbway
