"""Working out what a capture holds. Data goes through once, and the files read well in this order.

| step    | files                 | gives                                                        |
| ------- | --------------------- | ------------------------------------------------------------ |
|         | `request`             | what the user said, which filters all that follows           |
| measure | `sample`, `measure`   | each channel's changes, counted against a clock and a latch  |
| score   | `priors`, `score`     | points for a channel in a role, with `labels` for its name   |
| propose | `propose`, `scans`    | a few readings, each with a role for the channels it can use |
| choose  | `choose`              | the best reading, its close rivals, and its doubts as data   |
|         | `setup`, `stand_ins`  | the chain or panel to play, on that reading's channels       |
|         | `sampling`, `causes`  | faults of the analyser, and faults of the whole traffic      |
|         | `image`               | what an expected image settles                               |
| tell    | `tell`, `doubts`      | all the English, made last                                   |
"""
