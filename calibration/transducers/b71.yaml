format: 1
name: b71
title: Radioear B71 bone conductor, on the mastoid
conduction: bone  # wherever the product says dB SPL, read dB re 1 µN
interaural_db: {1000: 0}
highest_db_hl: {500: 70, 1000: 80}  # about the most that it gives; from one source
couplers:
  artificial-mastoid:
    status: unconfirmed
    source: One public table that could not be checked. No standard's own text was consulted.
    retspl_db: {250: 67, 500: 58, 750: 48.5, 1000: 42.5, 1500: 36.5, 2000: 31, 3000: 30, 4000: 35.5, 6000: 40, 8000: 40}
    typical_db: {250: 0, 500: 5, 1000: 0, 2000: -8, 4000: -12, 8000: -30}  # a rough guide, unconfirmed
