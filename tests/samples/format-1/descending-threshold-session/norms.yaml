format: 1
source: made up
transducer: er-3a
coupler: ha-2
norms:
- {carrier: chirp, frequency_hz: 1000, zero: 25 dB peSPL}
- {carrier: chirp, frequency_hz: 2000, zero: 25 dB peSPL}
