format: 1
name: dd45
title: RadioEar DD45 supra-aural earphone
interaural_db: {1000: 40}  # the least value; unconfirmed
couplers:
  6cc:
    status: two sources
    source: Makers' manuals and public tables, in agreement. No standard's own text was consulted.
    retspl_db: {125: 47.5, 250: 27, 500: 13, 750: 6.5, 1000: 6, 1500: 8, 2000: 8, 3000: 8, 4000: 9, 6000: 20.5, 8000: 12}
    typical_db: {125: 0, 1000: 0, 3000: 0, 8000: -8}  # a rough guide, unconfirmed
