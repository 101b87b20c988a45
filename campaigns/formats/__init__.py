"""Files to data and back, and nothing else: RINEX, SP3, ICGEM, ANTEX, NovAtel logs, compression."""
