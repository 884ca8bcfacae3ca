# Open stubs: a lowpass filter with a null for each stub. Build it with: stripforge build FILE
name: lowpass-stubs
filter:
  topology: open-stub
  passband: [DC, 6 GHz]
  return_loss: 15 dB
  stopbands:
    - {from: 8.5 GHz, to: 15 GHz, rejection: 25 dB}
  # poles: 5                # leave out to have the order chosen
substrate:
  material: RO4350B
  height: 0.508 mm          # of the dielectric alone
process:
  preset: jlcpcb
