"""Translate one kernel's PTX to C. Every register is 64 bits, and an unknown instruction is an error."""

import re

_SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "rem": "%", "and": "&", "or": "|", "xor": "^"}
_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_SPECIAL = {f"%{name}.x": f"thread->{name}" for name in ("tid", "ntid", "ctaid", "nctaid")}
_REALS = {"f32": "float", "f64": "double"}
_LANE = "thread->tid % WARP"


def _type(kind):
    if kind == "pred":
        return "_Bool"
    return _REALS.get(kind) or {"s": "int", "u": "uint", "b": "uint"}[kind[0]] + kind[1:] + "_t"


def _read(operand, kind):
    if operand in _SPECIAL:
        bits = _SPECIAL[operand]
    elif operand.startswith("%"):
        bits = operand[1:]
    elif "smem" in operand:
        bits = "0"  # a kernel has at most one shared array
    elif operand.startswith(("0f", "0d")):
        bits = f"{int(operand[2:], 16)}ULL"
    else:
        bits = f"{int(operand.rstrip('U'), 0) % 2**64}ULL"
    return f"{kind}_of_bits({bits})" if kind in _REALS else f"(({_type(kind)}){bits})"


def _write(register, kind, value):
    if register == "_":
        return ""
    return f"{register[1:]} = {f'bits_of_{kind}' if kind in _REALS else f'({_type(kind)})'}({value});"


def _pointer(space, operand, kind, count, line):
    base, _, offset = operand.strip("[]").partition("+")
    if space == "param":
        return f"(({_type(kind)} *)((char *)parameters[{base.rpartition('_')[2]}] + {offset or 0}))"
    address = f"{_read(base, 'u64')} + {offset or 0}"
    if space == "shared":
        return f"(({_type(kind)} *)(thread->shared + {address}))"
    assert space == "global", space
    size = count * int(kind[1:]) // 8
    return f"(({_type(kind)} *)checked(thread, spans + {line}, {address}, {size}, {line}))"


def _compared(how, kind, a, b):
    unordered = f"isunordered({a}, {b})" if kind in _REALS else "0"
    if how in ("nan", "num"):
        return unordered if how == "nan" else f"!{unordered}"
    return f"{unordered} ? {int(len(how) == 3)} : {a} {_COMPARISONS[how[:2]]} {b}"


def _of_one(parts, a):
    name, kind = parts[0], parts[-1]
    if name == "cvt" and kind in _REALS and parts[-2] not in _REALS:
        assert "rzi" in parts, parts
        return parts[-2], f"{parts[-2]}_of({a})"
    if name == "cvt":
        assert parts[1:-2] in ([], ["rn"]), parts
        return parts[-2], a
    single = "f" * (kind == "f32")
    return kind, {
        "mov": a,
        "cvta": a,
        "neg": f"-{a}",
        "rcp": f"1 / {a}",
        "not": f"!{a}" if kind == "pred" else f"~{a}",
        "sqrt": f"sqrt{single}({a})",
        "abs": f"fabs{single}({a})" if kind in _REALS else f"{a} < 0 ? -{a} : {a}",
        "popc": f"__builtin_popcountll({a})",
    }[name]


def _value(parts, operands):
    """The result's kind, and its expression."""
    name, kind = parts[0], parts[-1]
    if parts == ["rcp", "approx", "ftz", "f32"]:  # a last place out, as the hardware's may be
        return kind, f"1 / {_read(operands[0], kind)} * (1 + 0x1p-23f)"
    if parts == ["fma", "rn", "f32"]:
        return kind, f"fmaf({', '.join(_read(operand, kind) for operand in operands)})"
    assert not {"ftz", "approx", "full", "sat"} & set(parts), parts
    a, b = ([_read(operand, kind) for operand in operands] + [None])[:2]
    wide = f"{kind[0]}{2 * int(kind[1:])}" if "wide" in parts else kind
    if b is None:
        return _of_one(parts, a)
    if name in ("shl", "shr"):
        count, sign = _read(operands[1], "u32"), "<<" if name == "shl" else ">>"
        return kind, f"{count} < {kind[1:]} ? {a} {sign} {count} : {f'-({a} < 0)' if kind[0] == 's' else 0}"
    if name in ("min", "max"):
        assert len(parts) == 2, parts
        return kind, f"{a} {'<' if name == 'min' else '>'} {b} || {b} != {b} ? {a} : {b}"
    if name == "selp":
        return kind, f"{_read(operands[2], 'pred')} ? {a} : {b}"
    if name == "setp" and len(operands) == 2:
        return "pred", _compared(parts[1], kind, a, b)
    if name == "bfi":
        mask = f"{((1 << int(operands[3])) - 1) << int(operands[2])}ULL"
        return kind, f"({b} & ~{mask}) | ({a} << {operands[2]} & {mask})"
    if name == "bfe":
        bits, first, length = int(kind[1:]), int(operands[1]), int(operands[2])
        return kind, f"({_type(kind)})({a} << {bits - first - length}) >> {bits - length}"
    if name == "mul" and "hi" in parts:
        return kind, f"({'' if kind[0] == 's' else 'unsigned'} __int128){a} * {b} >> {kind[1:]}"
    if name == "mad" and "hi" not in parts and kind not in _REALS:
        return wide, f"({_type(wide)}){a} * {b} + {_read(operands[2], wide)}"
    return wide, f"({_type(wide)}){a} {_SIGNS[name]} {b}"


def _of_warp(parts, operands, line):
    """An instruction in which a warp's lanes wait for one another. Its last operand is their mask."""

    def exchanged(value):
        return f"thread->exchange(thread, {value}, {_read(operands[-1], 'u32')}, {line})"

    if parts[0] == "bar":
        return f"{exchanged(0)};"
    if parts[:3] == ["vote", "sync", "ballot"]:
        return _write(operands[0], "u32", f"ballot({exchanged(_read(operands[1], 'pred'))})")
    if parts == ["match", "any", "sync", "b32"]:
        own = _read(operands[1], "u32")
        return _write(operands[0], "u32", f"matching({exchanged(own)}, {own})")
    lane = _read(operands[2], "u32")
    source = {"bfly": f"({_LANE} ^ {lane}) % WARP", "idx": f"{lane} % WARP"}[parts[2]]
    return _write(operands[0].partition("|")[0], "u32", f"{exchanged(_read(operands[1], 'u32'))}[{source}]")


def _moved_in_halves(operands, unpacks):
    if unpacks:
        whole = _read(operands[2], "u64")
        return _write(operands[0], "u32", whole) + _write(operands[1], "u32", f"{whole} >> 32")
    low, high = (_read(operand, "u32") for operand in operands[1:])
    return _write(operands[0], "u64", f"(uint64_t){high} << 32 | {low}")


def _statement(opcode, rest, line):
    parts, operands = opcode.split("."), [operand.strip("{} \t") for operand in rest.split(",")]
    name, kind = parts[0], parts[-1]
    if name == "ret":
        return "return;"
    if name == "bra":
        return f"goto {operands[0].strip('$')};"
    if name in ("vote", "shfl", "match") or parts[:2] == ["bar", "warp"]:
        return _of_warp(parts, operands, line)
    if name == "bar":
        return f"thread->barrier(thread, {line});"
    if name == "ld":
        loads = "".join(_write(to, kind, f"at[{n}]") for n, to in enumerate(operands[:-1]))
        pointer = _pointer(parts[1], operands[-1], kind, len(operands) - 1, line)
        return f"{_type(kind)} *at = {pointer}; {loads}"
    if name == "st" and len(operands) == 2:
        return f"*{_pointer(parts[1], operands[0], kind, 1, line)} = {_read(operands[1], kind)};"
    if name in ("atom", "red"):
        (space,) = {"global", "shared"} & set(parts)
        old, address, amount = operands if name == "atom" else ("_", *operands)
        at = f"{_type(kind)} *at = {_pointer(space, address, kind, 1, line)}, old = *at; thread->atomics++;"
        return f"{at} *at {_SIGNS[parts[-2]]}= {_read(amount, kind)}; {_write(old, kind, 'old')}"
    if name == "mov" and len(operands) == 3 and kind == "b64":
        return _moved_in_halves(operands, rest.startswith("{"))
    return _write(operands[0], *_value(parts, operands[1:]))


def translate(ptx):
    lines = [line.partition("//")[0].strip() for line in ptx.splitlines()]
    first = next(number for number, line in enumerate(lines) if ".entry" in line)
    body = []
    for number, line in enumerate(lines[first:], first + 1):
        if line.endswith(":"):
            body.append(f"{line.strip('$')};")
        elif line.endswith(";") and not line.startswith("."):
            guard, opcode, rest = re.fullmatch(r"(?:@(\S+)\s+)?([\w.]+)\s*(.*);", line).groups()
            condition = f"if ({guard.replace('%', '')}) " if guard else ""
            try:
                body.append(f"{condition}{{ {_statement(opcode, rest, number)} }}")
            except (AssertionError, LookupError, ValueError) as error:
                raise NotImplementedError(f"PTX line {number}: teach the mock `{line}`") from error
    registers = sorted(set(re.findall(r"%([a-z]+\d+)\b", ptx)))
    parameter_bytes = sum(int(bits) // 8 for bits in re.findall(r"\.param \.[usbf](\d+)", ptx))
    head = [
        '#include "thread.h"',
        f"int parameter_bytes = {parameter_bytes}, accesses = {len(lines) + 1};",
        "void entry(Thread *thread, void **parameters, Span *spans) {",
        f"uint64_t {', '.join(registers)};",
    ]
    return "\n".join([*head, *body, "}\n"])
