# Coupled resonators: a narrow stopband between two passbands. Build it with: stripforge build FILE
name: notch-5800
filter:
  topology: notch
  passbands: [[3.5 GHz, 5.5 GHz], [6.1 GHz, 8 GHz]]
  return_loss: 10 dB
  stopbands:
    - {from: 5.79 GHz, to: 5.81 GHz, rejection: 15 dB}
  # poles: 5                # leave out to have the order chosen
substrate:
  material: RO4350B
  height: 0.762 mm          # of the dielectric alone
process:
  preset: jlcpcb
