format: 1
source: made up
transducer: earphone
coupler: ha-2
norms:
  - {carrier: click, zero: 35 dB peSPL}
  - {carrier: chirp, frequency_hz: 1000, zero: 24 dB peSPL}
