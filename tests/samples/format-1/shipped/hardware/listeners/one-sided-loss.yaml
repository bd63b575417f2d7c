# A virtual listener: the right ear loses the high frequencies, and the left hears normally.
format: 1
state: asleep
thresholds_db_hl:
  right: {500: 10, 1000: 20, 2000: 55, 4000: 70}
  left: {500: 5, 1000: 5, 2000: 5, 4000: 10}
