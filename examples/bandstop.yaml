# Open stubs that keep the 5 GHz Wi-Fi band out of a wideband receiver.
name: bandstop
filter:
  topology: bandstop
  passbands: [[DC, 3.5 GHz], [7.5 GHz, 10 GHz]]
  return_loss: 12 dB
  stopbands:
    - {from: 5.15 GHz, to: 5.85 GHz, rejection: 25 dB}
substrate:
  material: RO4003C
  height: 0.508 mm
process:
  preset: pcbway
