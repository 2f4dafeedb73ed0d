"""OpenQASM's binary operators, by the name of Qiskit's constructor for each."""

COMPARISONS = {
    "equal": "==",
    "not_equal": "!=",
    "less": "<",
    "less_equal": "<=",
    "greater": ">",
    "greater_equal": ">=",
}
LOGIC = {"logic_and": "&&", "logic_or": "||"}
SHIFTS = {"shift_left": "<<", "shift_right": ">>"}
BITWISE = {"bit_and": "&", "bit_or": "|", "bit_xor": "^"}
ARITHMETIC = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
SYMBOLS = COMPARISONS | LOGIC | SHIFTS | BITWISE | ARITHMETIC
NAMES = {symbol: name for name, symbol in SYMBOLS.items()}
