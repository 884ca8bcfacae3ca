# Hairpins with a lowpass filter, which clears their harmonics. Build it with: stripforge build FILE
name: ism-cleared
filter:
  topology: hairpin-lowpass
  passband: [2.3 GHz, 2.6 GHz]
  return_loss: 12 dB
  stopbands:
    - {from: DC, to: 1.8 GHz, rejection: 30 dB}
    - {from: 4.4 GHz, to: 8 GHz, rejection: 40 dB}
  # poles: 5                # leave out to have the order chosen
substrate:
  material: RO4350B
  height: 0.762 mm          # of the dielectric alone
process:
  preset: jlcpcb
