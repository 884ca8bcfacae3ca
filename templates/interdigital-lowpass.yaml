# An interdigital filter with a lowpass filter, which clears its third harmonic. Build it with: stripforge build FILE
name: gnss-cleared
filter:
  topology: interdigital-lowpass
  passband: [1.5 GHz, 1.7 GHz]
  return_loss: 12 dB
  stopbands:
    - {from: DC, to: 1 GHz, rejection: 25 dB}
    - {from: 3 GHz, to: 5.1 GHz, rejection: 30 dB}
  # poles: 5                # leave out to have the order chosen
substrate:
  material: RO4350B
  height: 0.762 mm          # of the dielectric alone
process:
  preset: jlcpcb
