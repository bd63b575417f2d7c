format: 1
name: er-3a
title: Etymotic ER-3A insert earphone
tube_delay_ms: 0.9  # 0.8-1.0 ms, from one source
interaural_db: {1000: 75, 1100: 50}  # the least values; unconfirmed
couplers:
  ha-2:
    status: two sources
    source: Makers' manuals and public tables, in agreement. No standard's own text was consulted.
    retspl_db: {125: 26, 250: 14, 500: 5.5, 750: 2, 1000: 0, 1500: 2, 2000: 3, 3000: 3.5, 4000: 5.5, 6000: 2, 8000: 0}
    typical_db: {125: 0, 1000: 0, 2000: 2, 4000: -1, 6000: -14, 8000: -20}  # a rough guide, unconfirmed
    nhl:
      status: unconfirmed
      source: Those of the occluded ear, less the differences that the BSA (2025) gives for a 2 cc coupler.
      norms:
        - {carrier: click, width_ms: 0.1, zero: 26.5 dB peSPL}
        - {carrier: burst, frequency_hz: 500, cycles: 5, zero: 19.5 dB peSPL}
        - {carrier: burst, frequency_hz: 1000, cycles: 5, zero: 16 dB peSPL}
        - {carrier: burst, frequency_hz: 2000, cycles: 5, zero: 20 dB peSPL}
        - {carrier: burst, frequency_hz: 4000, cycles: 5, zero: 23 dB peSPL}
  occluded-ear:
    status: two sources
    source: Makers' manuals and public tables, in agreement. No standard's own text was consulted.
    retspl_db: {125: 28, 250: 17.5, 500: 9.5, 750: 6, 1000: 5.5, 1500: 9.5, 2000: 11.5, 3000: 13, 4000: 15, 6000: 16, 8000: 15.5}
    typical_db: {125: 0, 1000: 0, 2000: 2, 4000: -1, 6000: -14, 8000: -20}  # a rough guide, unconfirmed
    nhl:
      status: unconfirmed
      source: As ISO 389-6 is reported to give them, for 20 a second. The standard's own text was not consulted.
      norms:
        - {carrier: click, width_ms: 0.1, zero: 35.5 dB peSPL}
        - {carrier: burst, frequency_hz: 500, cycles: 5, zero: 23.5 dB peSPL}
        - {carrier: burst, frequency_hz: 1000, cycles: 5, zero: 21.5 dB peSPL}
        - {carrier: burst, frequency_hz: 2000, cycles: 5, zero: 28.5 dB peSPL}
        - {carrier: burst, frequency_hz: 4000, cycles: 5, zero: 32.5 dB peSPL}
  ha-1:
    status: one source
    source: One public table. No standard's own text was consulted.
    retspl_db: {125: 26.5, 250: 14.5, 500: 6, 750: 2, 1000: 0, 1500: 0, 2000: 2.5, 3000: 2.5, 4000: 0, 6000: -2.5, 8000: -3.5}
    typical_db: {125: 0, 1000: 0, 2000: 2, 4000: -1, 6000: -14, 8000: -20}  # a rough guide, unconfirmed
