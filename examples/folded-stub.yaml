# Shorted stubs for 2 to 4 GHz, folded to fit a board of 45 x 20 mm.
name: folded-stub
filter:
  topology: folded-stub
  passband: [2 GHz, 4 GHz]
  return_loss: 12 dB
  stopbands:
    - {from: DC, to: 0.9 GHz, rejection: 20 dB}
    - {from: 5.1 GHz, to: 5.5 GHz, rejection: 20 dB}
substrate:
  material: RO4003C
  height: 0.508 mm
process:
  preset: pcbway
layout:
  max_size: 45 x 20 mm
