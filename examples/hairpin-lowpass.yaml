# Hairpins for 5 GHz Wi-Fi, with a lowpass filter that clears their harmonics.
name: hairpin-lowpass
filter:
  topology: hairpin-lowpass
  passband: [5.15 GHz, 5.85 GHz]
  return_loss: 10 dB
  stopbands:
    - {from: DC, to: 3.8 GHz, rejection: 20 dB}
    - {from: 9.5 GHz, to: 13 GHz, rejection: 40 dB}
substrate:
  material: RO4003C
  height: 0.508 mm
process:
  preset: pcbway
