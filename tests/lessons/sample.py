"""A lecturer's own short lesson."""

SCENE = """
```scene kite
{"format": 1, "page": "rounding", "dim": 2,
 "layers": {"points": [[-3, -2], [3, -2], [0, 3], [0, -4]]}, "settings": {"goal": "general"}}
```
"""
LESSON = f"""# My <i>own</i> lesson

Costs $5 and $10. <script>window.ran = 1</script> <img src=x onerror="window.ran = 1">

With $\\frac{{1}}{{\\sqrt n}}$, the [inner](role:inner) ellipse ![far](https://example.org/a.png).

```predict
question = 'How many?'
choices = ['One', 'Two']
answer = 2
why = 'Count them.'
```

```figure
scene = "kite"
step = 0
[[slider]]
changes = "gamma"
label = "Slack"
values = [1.5, 1.05]
```

```experiment
name = "descent"
```

```exercise
scene = "kite"
task = 'Draw a body that needs ratio 2.'
check = {{ needed_ratio = {{ least = 1.98 }} }}
why = 'A triangle does.'
```
{SCENE}"""
