format: 1
name: click-abr
title: Click ABR
description: >
  The auditory brainstem response to clicks in each ear: its threshold, the latencies of waves I, III and V, and the
  cochlear microphonic. It needs a fast amplifier and a rig whose timing has been checked.
paradigm: abr

eeg:
  channels: [Cz-M2, Cz-M1]
  least_channels: 1
  sample_rate_hz: 10000

conditions:
  - name: $ear-$level
    vary: {ear: [right, left], level: [60, 50, 40, 30, 20, 10, 0]}
    stimuli:
      - &click
        name: click
        ear: $ear
        level: $level dB nHL
        carrier: {kind: click, width_ms: 0.1}
        envelope: {kind: jittered, rate_hz: 45.1}
  - name: $ear-$level
    vary: {ear: [right, left], level: [80, 70]}
    stimuli: &loudest        # slower, for wave I and the norms; a small ear may be held to 70
      - {<<: *click, envelope: {kind: jittered, rate_hz: 21.1}}
  - name: $ear-$level-clamped
    vary: {ear: [right, left], level: [80, 70]}
    clamped: true            # asked for only if there is a microphonic and the waves are poor
    stimuli: *loudest

analyses:
  - {kind: abr}

group:
  - {kind: anova, table: abr-waves, measure: latency_ms, factors: [series], where: {wave: V, level_db: 80}}

by_age:
  infant:                    # whose waves are smaller
    abr: {start_db: 40, noise_nv: 25, count: 14000}
  child:
    abr: {start_db: 40}

abr:
  start_db: 50
  always_db: [80]
  count: 8000
  noise_nv: 40
  # Each range is the mean +/- 2.5 SD, from when the sound reaches the ear: no tube delay is in it. Children's
  # latencies are near an adult's from about 2 years. The rates are a judgement. Replace these with your clinic's own.
  # Those under 70 dB apply only if you slow the clicks at those levels.
  norms:
    - ages: [child, adult]
      carrier: click
      level_db: 80
      rates_hz: [8, 30]
      ranges_ms: {I: [1.23, 1.98], III: [3.25, 4.15], V: [5.03, 6.18], I-III: [1.7, 2.5], III-V: [1.48, 2.33], I-V: [3.48, 4.53]}
      status: unconfirmed
      source: The usual means of 1.6, 3.7 and 5.6 ms, with no tube delay. The SDs, 0.15-0.23 ms, are assumed.
    - ages: [child, adult]
      carrier: click
      level_db: 60
      rates_hz: [8, 30]
      ranges_ms: {V: [5.26, 6.51]}
      status: one source
      source: >
        Elberling and colleagues (2010), as tabulated in the Auditory Modeling Toolbox: 5.88 ms, SD 0.25, in adults.
        The table does not say whether a tube's delay is in it; its values fit none.
    - ages: [child, adult]
      carrier: click
      level_db: 40
      rates_hz: [8, 30]
      ranges_ms: {V: [5.72, 7.47]}
      status: unconfirmed
      source: The same table's mean, 6.59 ms. The SD of 0.35 is assumed, since its 0.74 is twice that of any chirp but one.
    - ages: [child, adult]
      carrier: click
      level_db: 20
      rates_hz: [8, 30]
      ranges_ms: {V: [6.35, 8.85]}
      status: unconfirmed
      source: The same table's mean, 7.60 ms. The SD of 0.5 is assumed, since its 0.79 is twice that of every chirp.
    - ages: [infant]
      from_months: -0.7       # 37 weeks of gestation
      under_months: 1
      carrier: click
      level_db: 80
      rates_hz: [8, 22]
      ranges_ms: {I: [1.29, 2.29], III: [3.77, 5.32], V: [5.8, 7.7], I-III: [1.85, 3.65], III-V: [1.67, 2.77], I-V: [3.9, 6.05]}
      status: one source
      source: >
        47 term newborns on their second day, at 10 clicks a second and "80 dB HL" (Arq Neuropsiquiatr 2003, 61:906).
        The means and SDs are theirs. The abstract names no earphone; wave I at 1.79 ms leaves no room for a tube's delay.
    - ages: [infant]
      from_months: -0.7
      under_months: 1
      carrier: click
      level_db: 40
      rates_hz: [8, 22]
      ranges_ms: {V: [6.68, 8.93]}
      status: unconfirmed
      source: A mean of 7.8 ms is usually given, with no tube delay. The SD of 0.45 is assumed.
