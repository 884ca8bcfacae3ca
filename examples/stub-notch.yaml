# An ultra-wide band with a notch for 5 GHz Wi-Fi.
name: stub-notch
filter:
  topology: stub-notch
  passbands: [[3.4 GHz, 4.6 GHz], [6.5 GHz, 8 GHz]]
  return_loss: 10 dB
  stopbands:
    - {from: DC, to: 1.5 GHz, rejection: 20 dB}
    - {from: 5.4 GHz, to: 5.6 GHz, rejection: 20 dB}
substrate:
  material: RO4003C
  height: 0.508 mm
process:
  preset: pcbway
