format: 1
name: er-2
title: Etymotic ER-2 insert earphone
couplers:
  occluded-ear:
    status: one source
    source: Research data from one study, not a standard.
    retspl_db: {125: 30.1, 250: 21, 500: 12.7, 1000: 9.2, 2000: 15.3, 4000: 17.1, 8000: 19}
