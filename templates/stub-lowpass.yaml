# Shorted stubs with a lowpass filter, which clears their second passband. Build it with: stripforge build FILE
name: s-band-cleared
filter:
  topology: stub-lowpass
  passband: [2 GHz, 3.5 GHz]
  return_loss: 12 dB
  stopbands:
    - {from: DC, to: 0.9 GHz, rejection: 20 dB}
    - {from: 5 GHz, to: 10 GHz, rejection: 20 dB}
  # poles: 5                # leave out to have the order chosen
substrate:
  material: RO4350B
  height: 0.762 mm          # of the dielectric alone
process:
  preset: jlcpcb
