namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>How a cell that noise may have spoiled is scored.</summary>
internal enum MissingDataForm
{
    /// <summary>It is left out.</summary>
    Hard,

    /// <summary>The speech lay somewhere between no energy and what was observed.</summary>
    Bounded,

    /// <summary>It is both trusted and bounded, in the proportion of a soft mask.</summary>
    Soft,

    /// <summary>It is a density over the clean value, whose width grows as the cell is less reliable or less useful.</summary>
    SoftData,

    /// <summary>It is a density of any shape, held in a table: the one that an uncertain noise level implies.</summary>
    Tabulated,
}
