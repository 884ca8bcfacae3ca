# Coupled resonators that take out one carrier.
name: notch
filter:
  topology: notch
  passbands: [[6 GHz, 7.3 GHz], [8.7 GHz, 10 GHz]]
  return_loss: 10 dB
  stopbands:
    - {from: 7.99 GHz, to: 8.01 GHz, rejection: 15 dB}
substrate:
  material: RO4003C
  height: 0.813 mm
process:
  preset: pcbway
