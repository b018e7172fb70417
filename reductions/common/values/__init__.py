"""Users' plain values, validated on the way in and tidied on the way out. Nothing here knows of tables or files.

`labels`, `amounts`, `matrices` and `precedence` validate arguments, and `argument_types` annotates them. `records`
shapes answers for JSON and workbooks. `frames`, `lists`, `geography` and `extras` serve the packages above.
"""
