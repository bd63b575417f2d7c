format: 1
name: tdh-39
title: Telephonics TDH-39 supra-aural earphone
interaural_db: {1000: 40}  # the least value; unconfirmed
couplers:
  6cc:
    status: two sources
    source: Makers' manuals and public tables, in agreement. No standard's own text was consulted.
    retspl_db: {125: 45, 250: 25.5, 500: 11.5, 750: 7.5, 1000: 7, 1500: 6.5, 2000: 9, 3000: 10, 4000: 9.5, 6000: 15.5, 8000: 13}
    typical_db: {125: 0, 1000: 0, 3000: 3, 8000: -8}  # a rough guide, unconfirmed
