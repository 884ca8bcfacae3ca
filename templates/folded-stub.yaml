# Shorted stubs, folded to fit a small board. Build it with: stripforge build FILE
name: l-band-folded
filter:
  topology: folded-stub
  passband: [1 GHz, 2 GHz]
  return_loss: 12 dB
  stopbands:
    - {from: DC, to: 0.5 GHz, rejection: 20 dB}
    - {from: 2.5 GHz, to: 2.8 GHz, rejection: 20 dB}
  # poles: 5                # leave out to have the order chosen
substrate:
  material: RO4350B
  height: 0.508 mm          # of the dielectric alone
process:
  preset: jlcpcb
layout:
  max_size: 70 x 45 mm      # unfolded, it is about 110 x 40 mm
