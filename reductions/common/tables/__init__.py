"""From a grid of cells to a tidy table, by way of the layouts that each application declares.

`Ledger.read` runs the steps after the first:

    bytes -> grid            `files/tables.py` makes a `Grid` (`grid`), from which a `Table` is cut at a header row
    -> a proposal from each  `layouts` defines `Layout` and `Proposal`. A list is proposed by `matching`, with the
       layout                vocabulary of `headers`; a matrix by `squares`; a list of tasks by `tasks`
    -> the chosen one        `choice` takes the proposal with the best evidence
    -> the tidy table        the layout's `tidy` reshapes it, and `table` parses its columns on request
    -> the instance          the application's `reading/` builds it, and `options` lays the user's options over it

Last, `unused` words one warning of the unused columns that `relevance` says could change the answer. `groups` splits
one table into several problems before any of this.
"""
