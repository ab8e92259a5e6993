// The Match view.

import { dataView } from "./data.js";

export const matchView = (forms) => dataView("match", forms);
