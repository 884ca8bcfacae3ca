# A steep lowpass filter, with its nulls where the mask needs them.
name: lowpass-elliptic
filter:
  topology: elliptic
  passband: [DC, 4 GHz]
  return_loss: 15 dB
  stopbands:
    - {from: 5.6 GHz, to: 10 GHz, rejection: 25 dB}
substrate:
  material: RO4003C
  height: 0.508 mm
process:
  preset: pcbway
