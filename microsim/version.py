VERSION = "0.2.0"
EARLIER_RELEASES = ("0.1.0",)  # Newest first. A PSA carries on from the checkpoints of any of them.
