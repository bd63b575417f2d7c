format: 1
name: adult
status: one source
source: >
  For the lowest level with a response. After Picton and colleagues (2005): 15 dB after five minutes a level in normal
  ears, with an SD of 8.7 dB; 3.6 ± 13.5 dB after ten minutes in impaired ears. The levels between are assumed.
subtract_db:       # frequency: {ASSR threshold: correction}
  500: {30: 15, 80: 6}
  4000: {30: 15, 80: 6}
sd_db: {30: 8.7, 80: 13.5}
