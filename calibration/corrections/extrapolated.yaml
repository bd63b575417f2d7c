format: 1
name: extrapolated
status: unconfirmed
source: >
  For the adaptive search, whose ASSR threshold is where the response's growth runs out, and not where it is last seen.
  That is taken to be near the behavioural threshold. Replace these values with your own norms.
subtract_db:       # frequency: {ASSR threshold: correction}
  500: {0: 0}
  4000: {0: 0}
sd_db: {0: 4}
