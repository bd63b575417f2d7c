format: 1
name: infant
status: one source
source: For the lowest level with a response. Infants are reported at 6-9 dB, worst at 500 Hz. The SD is that of adults.
subtract_db:       # frequency: {ASSR threshold: correction}
  500: {0: 9}
  1000: {0: 7}
  4000: {0: 6}
sd_db: {30: 8.7, 80: 13.5}
