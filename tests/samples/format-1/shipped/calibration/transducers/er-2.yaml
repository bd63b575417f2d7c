format: 1
name: er-2
title: Etymotic ER-2 insert earphone
tube_delay_ms: 1.0  # unconfirmed
interaural_db: {1000: 75, 1100: 50}  # the least values; unconfirmed
couplers:
  occluded-ear:
    status: one source
    source: Research data from one study, not a standard.
    retspl_db: {125: 30.1, 250: 21, 500: 12.7, 1000: 9.2, 2000: 15.3, 4000: 17.1, 8000: 19}
    typical_db: {125: 0, 1000: 0, 2500: 10, 8000: 3}  # a rough guide, unconfirmed
