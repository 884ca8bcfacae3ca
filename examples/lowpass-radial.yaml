# Radial stubs, with a stopband to six times the passband.
name: lowpass-radial
filter:
  topology: radial-stub
  passband: [DC, 2.5 GHz]
  return_loss: 12 dB
  stopbands:
    - {from: 6 GHz, to: 15 GHz, rejection: 20 dB}
substrate:
  material: RO4003C
  height: 0.508 mm
process:
  preset: pcbway
