format: 1
name: ours
status: local
source: made up
subtract_db:
  1000: {0: 12}
sd_db: {0: 5}
