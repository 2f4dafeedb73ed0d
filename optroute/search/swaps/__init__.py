"""The searches that prove the fewest swaps: IDA*, and branch and bound on pair flows."""
