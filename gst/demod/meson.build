plugin_sources += files('cvbsdemod.c', 'disc_index.c', 'rf_messages.c', 'rf_stats.c')
