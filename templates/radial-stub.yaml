# Radial stubs: a lowpass filter with broad nulls. Build it with: stripforge build FILE
name: lowpass-radial
filter:
  topology: radial-stub
  passband: [DC, 4 GHz]
  return_loss: 15 dB
  stopbands:
    - {from: 7 GHz, to: 12 GHz, rejection: 30 dB}
  # poles: 5                # leave out to have the order chosen
substrate:
  material: RO4350B
  height: 0.508 mm          # of the dielectric alone
process:
  preset: jlcpcb
