format: 1
name: hda-200
title: Sennheiser HDA 200 circumaural earphone
interaural_db: {1000: 40}  # the least value; unconfirmed
couplers:
  artificial-ear:
    status: two sources
    source: Makers' manuals and public tables, in agreement. No standard's own text was consulted.
    retspl_db: {125: 30.5, 250: 18, 500: 11, 750: 6, 1000: 5.5, 1500: 5.5, 2000: 4.5, 3000: 2.5, 4000: 9.5, 6000: 17, 8000: 17.5}
    typical_db: {125: 3, 1000: 0, 4000: -3, 8000: -5}  # a rough guide, unconfirmed
