using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace AsrEngine.Experiments.Report;

/// <summary>Markup as an interpolated string. A hole is escaped unless it holds markup, so users' text stays text.</summary>
[InterpolatedStringHandler]
internal sealed class Html(int literalLength, int formattedCount)
{
    private readonly StringBuilder _markup = new(literalLength + 8 * formattedCount);

    public static Html None => new(0, 0);

    /// <summary>Markup that the product itself has made.</summary>
    public static Html Trusted(string markup)
    {
        Html html = None;
        html.AppendLiteral(markup);
        return html;
    }

    public static Html Each<T>(IEnumerable<T> items, Func<T, Html> write) => Trusted(string.Concat(items.Select(write)));

    public static Html If(bool condition, Func<Html> write) => condition ? write() : None;

    public void AppendLiteral(string markup) => _markup.Append(markup);

    public void AppendFormatted(Html inner) => _markup.Append(inner._markup);

    public void AppendFormatted(string? text) => _markup.Append(WebUtility.HtmlEncode(text));

    public void AppendFormatted(double number, string? format = null) =>
        _markup.Append(number.ToString(format, CultureInfo.InvariantCulture));

    public override string ToString() => _markup.ToString();
}
