import gc

# Before anything heavy is imported, because the collector would otherwise search it again and again.
gc.set_threshold(200_000)
