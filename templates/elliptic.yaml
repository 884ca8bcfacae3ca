# Patches on narrow strips: the steepest lowpass filter. Build it with: stripforge build FILE
name: lowpass-elliptic
filter:
  topology: elliptic
  passband: [DC, 2.5 GHz]
  return_loss: 15 dB
  stopbands:
    - {from: 3.2 GHz, to: 7.5 GHz, rejection: 30 dB}
  # poles: 5                # leave out to have the order chosen
substrate:
  material: RO4350B
  height: 0.508 mm          # of the dielectric alone
process:
  preset: jlcpcb
