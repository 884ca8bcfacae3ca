# Open stubs: a wide stopband between two passbands. Build it with: stripforge build FILE
name: bandstop-2400
filter:
  topology: bandstop
  passbands: [[DC, 1.6 GHz], [3.4 GHz, 5 GHz]]
  return_loss: 12 dB
  stopbands:
    - {from: 2.3 GHz, to: 2.6 GHz, rejection: 30 dB}
  # poles: 5                # leave out to have the order chosen
substrate:
  material: RO4350B
  height: 0.762 mm          # of the dielectric alone
process:
  preset: jlcpcb
