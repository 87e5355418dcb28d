// System.Numerics as Mono ships it. Its matrices are for row vectors.
using System;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Numerics;
using System.Reflection;

static class Adapter
{
    static Quaternion Quat(float[] n, int at = 0) => new Quaternion(n[at], n[at + 1], n[at + 2], n[at + 3]);
    static Vector3 Vec(float[] n, int at = 0) => new Vector3(n[at], n[at + 1], n[at + 2]);

    static string Text(params float[] numbers) =>
        string.Join(" ", numbers.Select(x => ((double)x).ToString("G17", CultureInfo.InvariantCulture)));
    static string Text(Quaternion q) => Text(q.X, q.Y, q.Z, q.W);
    static string Text(Vector3 v) => Text(v.X, v.Y, v.Z);
    static string Text(Matrix4x4 m) => Text(m.M11, m.M12, m.M13, m.M21, m.M22, m.M23, m.M31, m.M32, m.M33);

    static readonly Dictionary<string, Func<float[], string>> Calls = new Dictionary<string, Func<float[], string>>();

    static void Offer(string operation, string name, Func<float[], string> call)
    {
        Console.WriteLine("# name " + operation + " " + name);
        Calls[operation] = call;
    }

    static void OfferAll()
    {
        Offer("multiply", "Quaternion * Quaternion", n =>
        {
            Quaternion q = Quat(n), p = Quat(n, 4);
            // Concatenate takes its operands in the order in which they apply.
            var forms = new[] { q * p, Quaternion.Multiply(q, p), Quaternion.Concatenate(p, q) };
            return string.Join(" | ", forms.Select(form => Text(form)));
        });
        Offer("rotate", "Vector3.Transform", n => Text(Vector3.Transform(Vec(n, 4), Quat(n))));
        Offer("inverse", "Quaternion.Inverse", n => Text(Quaternion.Inverse(Quat(n))));
        Offer("from_axis_angle", "Quaternion.CreateFromAxisAngle", n => Text(Quaternion.CreateFromAxisAngle(Vec(n), n[3])));
        Offer("to_matrix", "Matrix4x4.CreateFromQuaternion", n => Text(Matrix4x4.CreateFromQuaternion(Quat(n))));
        Offer("from_matrix", "Quaternion.CreateFromRotationMatrix", n =>
        {
            var m = new Matrix4x4(n[0], n[1], n[2], 0, n[3], n[4], n[5], 0, n[6], n[7], n[8], 0, 0, 0, 0, 1);
            return Text(Quaternion.CreateFromRotationMatrix(m));
        });
        Offer("from_euler", "Quaternion.CreateFromYawPitchRoll", n => Text(Quaternion.CreateFromYawPitchRoll(n[0], n[1], n[2])));
        Offer("slerp", "Quaternion.Slerp", n => Text(Quaternion.Slerp(Quat(n), Quat(n, 4), n[8])));
        Offer("normalize", "Quaternion.Normalize", n => Text(Quaternion.Normalize(Quat(n))));
    }

    static void Main()
    {
        var named = Type.GetType("Mono.Runtime").GetMethod("GetDisplayName", BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Public);
        Console.WriteLine("# version " + ((string)named.Invoke(null, null)).Split(' ')[0]);
        OfferAll();
        for (string line; (line = Console.ReadLine()) != null;)
        {
            var words = line.Split(' ');
            var numbers = words.Skip(1).Select(word => (float)double.Parse(word, CultureInfo.InvariantCulture));
            Console.WriteLine("= " + (Calls.ContainsKey(words[0]) ? Calls[words[0]](numbers.ToArray()) : "unsupported"));
        }
    }
}
