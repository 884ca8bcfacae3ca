# An octave band, with a lowpass filter that clears its second passband.
name: stub-lowpass
filter:
  topology: stub-lowpass
  passband: [3 GHz, 5 GHz]
  return_loss: 12 dB
  stopbands:
    - {from: DC, to: 1.3 GHz, rejection: 20 dB}
    - {from: 7 GHz, to: 14 GHz, rejection: 20 dB}
substrate:
  material: RO4003C
  height: 0.508 mm
process:
  preset: pcbway
