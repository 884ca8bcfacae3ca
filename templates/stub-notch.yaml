# Shorted stubs with a notch: a wide band with a hole in it. Build it with: stripforge build FILE
name: notched-band
filter:
  topology: stub-notch
  passbands: [[2 GHz, 2.6 GHz], [3.3 GHz, 4 GHz]]
  return_loss: 10 dB
  stopbands:
    - {from: DC, to: 1 GHz, rejection: 20 dB}
    - {from: 2.92 GHz, to: 2.98 GHz, rejection: 20 dB}
  # poles: 5                # leave out to have the order chosen
substrate:
  material: RO4350B
  height: 0.762 mm          # of the dielectric alone
process:
  preset: jlcpcb
