using static Perp.Formats.Tests.Support.Reading;

namespace Perp.Formats.Tests;

/// <summary>What is ambiguous or wrong gets its place and its cause.</summary>
public class RefusalTests
{
    [Theory]
    [InlineData("\"maximize\"", "\"maximise\"", "mpcc.maximise", "Did you mean 'maximize'")]
    [InlineData("\"lower\": 0", "\"lowr\": 0", "mpcc.variables[0].lowr", "Did you mean 'lower'")]
    [InlineData("\"lower\": 0", "\"lower\": 0, \"Lower\": 1", "mpcc.variables[0].lower", "given twice")]
    [InlineData("\"maximize\"", "\"minimize\": \"x\", \"maximize\"", "mpcc.maximize", "at most one")]
    [InlineData("\"z\"],", "\"z\", \"y\"],", "mpcc.variables[4]", "'y' is declared twice")]
    [InlineData("\"z\"],", "\"z\", \"λ[1, north]\"],", "mpcc.variables[4]", "declared twice")]
    [InlineData("\"z\"],", "\"z\", \"d\"],", "mpcc.definitions[0]", "declared twice")]
    [InlineData("\"z\"],", "\"z\", \"2b\"],", "mpcc.variables[4]", "not a valid name")]
    [InlineData("\"z\"],", "\"z\", \"b[1,]\"],", "mpcc.variables[4]", "not a valid name")]
    [InlineData("\"z\"],", "\"z\", {}],", "mpcc.variables[4]", "name is missing")]
    [InlineData("\"x + y <= 4\"", "{ \"name\": \"band\", \"relation\": \"x <= 4\" }", "mpcc.constraints[1].name", "used twice")]
    [InlineData("\"y - 1\"", "\"d - 1\"", "mpcc.definitions[0].expression", "used before it is defined")]
    [InlineData("2.5", "NaN", "mpcc.variables[0].upper", "NaN")]
    [InlineData("2.5", "\"nan\"", "mpcc.variables[0].upper", "NaN")]
    [InlineData("2.5", "2,5", "mpcc.variables[0].upper", "no decimal mark")]
    [InlineData("2.5", "\"2,5\"", "mpcc.variables[0].upper", "no decimal mark")]
    [InlineData("2.5", "None", "mpcc.variables[0].upper", "Python's None")]
    [InlineData("2.5", "true", "mpcc.variables[0].upper", "not a number")]
    [InlineData("2.5", "-1", "mpcc.variables[0]", "The bounds cross")]
    [InlineData("\"lower\": 0", "\"lower\": Infinity", "mpcc.variables[0]", "write -Infinity")]
    [InlineData("\"start\": 1", "\"start\": Infinity", "mpcc.variables[0].start", "finite")]
    [InlineData("-3 <= x", "4 <= x", "mpcc.constraints[1]", "The bounds cross")]
    [InlineData("\"lower\": \"-Infinity\"", "\"lower\": 8", "mpcc.complementarities[2]", "The bounds cross")]
    [InlineData(", \"h\": \"y\"", "", "mpcc.complementarities[0].h", "missing")]
    [InlineData("\"variable\": \"x\"", "\"variable\": \"x\", \"lower\": 0", "mpcc.complementarities[1]", "drop")]
    [InlineData("\"variable\": \"x\"", "\"variable\": \"d\"", "mpcc.complementarities[1].variable", "is a definition")]
    [InlineData("[\"y\"]", "[\"yy\"]", "mpcc.sets[0].ball.variables[0]", "nearest declared name is 'y'")]
    [InlineData("[\"y\"]", "[\"z\"]", "mpcc.sets[1].simplex.variables[0]", "disjoint")]
    [InlineData("[\"y\"], \"center\": [0.5]", "[\"x\"], \"center\": [6]", "mpcc.sets[0].ball", "outside its variables' bounds")]
    [InlineData("[0.5]", "[0.5, 1]", "mpcc.sets[0].ball.center", "2 values for 1 variable")]
    [InlineData("\"radius\": 3", "\"radius\": 0", "mpcc.sets[0].ball.radius", "above 0")]
    [InlineData("[\"z\", \"λ[1,north]\"], \"total\": 2", "[\"x\"], \"total\": 3", "mpcc.sets[1].simplex", "sums from 0 to 2.5")]
    [InlineData("ll2SecondOrder", "scholts", "options.method", "Did you mean 'scholtes'")]
    [InlineData("\"starts\": 3", "\"starts\": 2.5", "options.starts", "whole number")]
    [InlineData("\"starts\": 3", "\"starts\": 0", "options.starts", "at least 1")]
    [InlineData("\"starts\": 3", "\"tol\": 1e-6", "options.tol", "Did you mean 'tolerance'")]
    [InlineData("\"sample\"", "'sample'", "name", "double quotes")]
    [InlineData("\"sample\"", "\"\\ud800\"", "name", "surrogate")]
    [InlineData("\"sample\"", "\"C:\\models\"", "name", "invalid escape")]
    [InlineData("\"sample\",", "\"sample,", "name", "not closed on its line")]
    [InlineData("\"sample\",", "\"sample\"", "name", "Expected ',' or '}'")]
    [InlineData("\"mpcc\"", "\"qpcc\": { \"linear\": [1] }, \"mpcc\"", "document", "exactly one")]
    public void A_fault_in_the_algebraic_form_is_named(string clean, string faulty, string path, string cause) =>
        AssertFault(path, cause, () => ReadJson(Samples.Mpcc.With(clean, faulty)));

    [Theory]
    [InlineData("[0.25, 2]", "[0.25]", "qpcc.quadratic[1]", "ragged")]
    [InlineData("[0.25, 2]", "2", "qpcc.quadratic[1]", "a row in brackets")]
    [InlineData("[0.25, 2]", "[0.25, null]", "qpcc.quadratic[1][1]", "not a number")]
    [InlineData("[0.25, 2]", "[0.25, 1e999]", "qpcc.quadratic[1][1]", "finite")]
    [InlineData("[[1, 0.25], [0.25, 2]]", "[1, 2]", "qpcc.quadratic", "square")]
    [InlineData("[-1, -2]", "[-1, -2, 3]", "qpcc.linear", "3 values, but by qpcc.quadratic the problem has 2 variables")]
    [InlineData("[-1, -2]", "-1", "qpcc.linear", "1 value, but")]
    [InlineData("[-1, -2]", "[-1,05]", "qpcc.linear[1]", "no decimal mark")]
    [InlineData("[-1, -2]", "[-1, NaN]", "qpcc.linear[1]", "NaN")]
    [InlineData("[-1, -2]", "[[1, 2], [3, 4]]", "qpcc.linear", "found a matrix")]
    [InlineData("[0, null]", "[0, 10]", "qpcc.lower[1]", "The bounds cross")]
    [InlineData("[4]", "[4, 5]", "qpcc.constraints.upper", "1 constraint")]
    [InlineData("[-2] }", "[-2, 1] }", "qpcc.h.offset", "1 pair")]
    [InlineData("\"offset\": [-2]", "\"lower\": [0]", "qpcc.h.lower", "Unknown key")]
    [InlineData("\"col\": [1]", "\"col\": [2]", "qpcc.h.matrix.col[0]", "out of range")]
    [InlineData("\"row\": [0]", "\"row\": [-1]", "qpcc.h.matrix.row[0]", "out of range")]
    [InlineData("\"row\": [0]", "\"row\": [0.5]", "qpcc.h.matrix.row[0]", "whole number")]
    [InlineData("\"data\": [3]", "\"data\": [3, 4]", "qpcc.h.matrix", "one length")]
    [InlineData("\"shape\": [1, 2], ", "", "qpcc.h.matrix.shape", "two whole numbers")]
    [InlineData("[0, 1], \"radius\"", "[0, 2], \"radius\"", "qpcc.sets[0].ball.variables[1]", "out of range")]
    public void A_fault_in_the_matrix_form_is_named(string clean, string faulty, string path, string cause) =>
        AssertFault(path, cause, () => ReadJson(Samples.Qpcc.With(clean, faulty)));

    [Theory]
    [InlineData("", "document", "empty")]
    [InlineData("[1]", "document", "found an array")]
    [InlineData("{}", "document", "exactly one")]
    [InlineData("{} {}", "document", "end of the file")]
    [InlineData("""{ "mpcc": {} }""", "mpcc.variables", "at least one variable")]
    [InlineData("""{ "qpcc": { "constant": 1 } }""", "qpcc", "at least one variable")]
    [InlineData("""{ "qpcc": { "g": { "matrix": [[1]] } } }""", "qpcc.h", "both sides")]
    [InlineData("""{ "qpcc": { "linear": [1], "constraints": { "upper": [1] } } }""", "qpcc.constraints", "no 'matrix'")]
    public void An_incomplete_document_is_refused(string text, string path, string cause) => AssertFault(path, cause, () => ReadJson(text));

    [Theory]
    [InlineData("\"name\"", "\"remarks\"", "Unknown key 'remarks'. The choices are name, mpcc, qpcc, options.")]
    [InlineData("ll2SecondOrder", "ipopt", "Unknown method 'ipopt'. The choices are")]
    [InlineData("sin(z)", "floor(z)", "Unknown function 'floor'.")]
    [InlineData("sin(z)", "w", "Unknown name 'w'.")]
    [InlineData("sin(z)", "price", "Unknown name 'price'.")]
    public void A_word_that_is_far_from_all_known_ones_gets_no_suggestion(string clean, string faulty, string cause)
    {
        string message = Fault(() => ReadJson(Samples.Mpcc.With(clean, faulty))).Message;
        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.DoesNotMatch("Did you mean|nearest", message);
    }

    [Fact]
    public void Several_faults_come_together_each_with_its_line_and_column()
    {
        const string Text = "{ \"mpcc\": {\r\n  \"Variables\": [\"λ\", { \"name\": \"y\", \"lower\": 2, \"upper\": 1 }],\r\n  // λ\r\n"
            + "  \"constraints\": [\"λ <= 1\", \"λ + z <= 1\"] } }";
        var faults = Assert.Throws<DocumentException>(() => ReadJson(Text)).Errors;
        Assert.Equal(
            [("mpcc.variables[1]", 2, 22, null), ("mpcc.constraints[1]", 4, 29, 5)],
            faults.Select(fault => (fault.Path, fault.Line, fault.Column, fault.ExpressionColumn)).ToArray<(string, int?, int?, int?)>());
    }

    [Fact]
    public void A_document_full_of_faults_reports_only_the_first_twenty()
    {
        string text =
            $$"""{ "mpcc": { "variables": ["x"], "constraints": [{{string.Join(',', Enumerable.Repeat("\"q <= 1\"", 1000))}}] } }""";
        Assert.Equal(20, Assert.Throws<DocumentException>(() => ReadJson(text)).Errors.Count);
    }

    [Fact]
    public void Quoted_input_is_short_and_has_no_control_characters()
    {
        var fault = Fault(() => ReadJson($$"""{ "a\u0000\n\u001b{{new string('b', 10_000)}}": 1 }"""));
        Assert.DoesNotContain(fault.ToString(), char.IsControl);
        Assert.InRange(fault.ToString().Length, 50, 300);
    }
}
