format: 1
name: correction
status: local
source: made up
subtract_db: {500: {20: 15, 80: 5}, 4000: {20: 10, 80: 0}}
sd_db: {20: 8, 80: 5}
