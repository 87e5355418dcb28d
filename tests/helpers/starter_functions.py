"""The functions that a starter's lines call, written in each language.

Each adds up the last number of every argument, and returns that total plus 0, 1, 2 and so on.
"""

# The text of each starter before which they can stand.
PLACES = {
    "python": "def multiply",
    "javascript": "const multiply",
    "c": "static void multiply",
    "cpp": "static void multiply",
    "rust": "fn multiply",
    "csharp": "static double[] Multiply",
    "gdscript": "func multiply",
    "gdscript4": "func multiply",
    "glsl": "vec4 my_product",
    "hlsl": "float4 my_product",
    "wgsl": "fn my_product",
}
SHADER_TYPES = {
    "glsl": {1: "float", 3: "vec3", 4: "vec4", 9: "mat3"},
    "hlsl": {1: "float", 3: "float3", 4: "float4", 9: "float3x3"},
    "wgsl": {1: "f32", 3: "vec3f", 4: "vec4f", 9: "mat3x3f"},
}


def function(language, operation):
    name, size = f"my_{operation.name}", operation.result.size
    arguments = dict(zip("abc", operation.groups, strict=False))
    if language in SHADER_TYPES:
        return _shader_function(language, name, arguments, size)
    total = " + ".join(a if count == 1 else f"{a}[{count - 1}]" for a, count in arguments.items())
    items = [f"{total} + {index}.0" for index in range(size)]

    def parameters(number="{}", array="{}"):
        return ", ".join((number if n == 1 else array).format(a) for a, n in arguments.items())

    def result(array="[{}]"):
        return items[0] if size == 1 else array.format(", ".join(items))

    match language:
        case "python":
            return f"def {name}({parameters()}): return {result()}\n"
        case "javascript":
            return f"const {name} = ({parameters()}) => {result()};\n"
        case "gdscript" | "gdscript4":
            return f"func {name}({parameters()}):\n\treturn {result()}\n"
        case "rust":
            signature = f"fn {name}({parameters('{}: f64', '{}: &[f64]')})"
            return (
                f"{signature} -> {'f64' if size == 1 else 'Vec<f64>'} {{ {result('vec![{}]')} }}\n"
            )
        case "csharp":
            signature = f"{name.title().replace('_', '')}({parameters('double {}', 'double[] {}')})"
            kind = "double" if size == 1 else "double[]"
            return f"static {kind} {signature} => {result('new[] {{ {} }}')};\n"
    body = "".join(f"out[{index}] = {item}; " for index, item in enumerate(items))
    return f"void {name}({parameters('scalar {}', 'const scalar *{}')}, scalar *out) {{ {body}}}\n"


def _shader_function(language, name, arguments, size):
    """A shader's function only has to have the right types, so it returns zeros."""
    types = SHADER_TYPES[language]
    body = f"{{ return {types[size]}({', '.join(['0.0'] * size)}); }}\n"
    if language == "wgsl":
        parameters = ", ".join(f"{a}: {types[count]}" for a, count in arguments.items())
        return f"fn {name}({parameters}) -> {types[size]} {body}"
    parameters = ", ".join(f"{types[count]} {a}" for a, count in arguments.items())
    return f"{types[size]} {name}({parameters}) {body}"
