"""Dynamic programmes written for `StateSpace`. Each module's `model` takes the data and `compiled=`."""
