# Open stubs that take the second harmonic off a 5 GHz transmitter.
name: lowpass-open-stub
filter:
  topology: open-stub
  passband: [DC, 5.9 GHz]
  return_loss: 15 dB
  stopbands:
    - {from: 10.2 GHz, to: 11.8 GHz, rejection: 30 dB}
substrate:
  material: RO4003C
  height: 0.508 mm
process:
  preset: pcbway
