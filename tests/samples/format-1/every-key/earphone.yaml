format: 1
name: earphone
title: A made-up insert earphone
conduction: air
interaural_db: {500: 70, 4000: 55}
tube_delay_ms: 0.8
couplers:
  ha-2:
    status: local
    source: made up
    retspl_db: {125: 26, 1000: 0, 8000: 1}
    typical_db: {125: 0, 1000: 0, 8000: -3}
