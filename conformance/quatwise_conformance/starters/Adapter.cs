// A Quatwise adapter. Replace the body of multiply with a call into your library, and
// convert nothing. Then add the others that it has, such as rotate: q (4), v (3) -> 3.
// To check an overload or a call in place too, such as Multiply(ref q, ref p, out q), add its
// result to the same reply after a bar: = 0 0 0 1 | 0 0 0 1
// In an editor such as Unity, call Answer on each line of a --write-requests file instead of Main.
using System;
using System.Globalization;
using System.Linq;

public static class Adapter
{
    static double[] Multiply(double[] q, double[] p)
    {
        return new[] {
            q[3] * p[0] + q[0] * p[3] + q[1] * p[2] - q[2] * p[1],
            q[3] * p[1] - q[0] * p[2] + q[1] * p[3] + q[2] * p[0],
            q[3] * p[2] + q[0] * p[1] - q[1] * p[0] + q[2] * p[3],
            q[3] * p[3] - q[0] * p[0] - q[1] * p[1] - q[2] * p[2],
        };
    }

    public static string Answer(string request)
    {
        var culture = CultureInfo.InvariantCulture;
        var words = request.Split(' ');
        var n = words.Skip(1).Select(word => double.Parse(word, culture)).ToArray();
        double[] reply;
        try
        {
            switch (words[0])
            {
                case "multiply": reply = Multiply(n.Take(4).ToArray(), n.Skip(4).ToArray()); break;
                default: return "= unsupported";
            }
        }
        catch (Exception error)
        {
            return "= error " + error.GetType().Name + ": " + error.Message.Replace('\n', ' ').Replace('\r', ' ');
        }
        return "= " + string.Join(" ", reply.Select(number => number.ToString("G17", culture)));
    }

    static void Main()
    {
        for (string line; (line = Console.ReadLine()) != null;) Console.WriteLine(Answer(line));
    }
}
