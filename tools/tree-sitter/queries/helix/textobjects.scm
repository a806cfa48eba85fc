(block body: (_) @class.inside) @class.around
(schema body: (_) @class.inside) @class.around

(macro_definition body: (_) @function.inside) @function.around
(lambda body: (_) @function.inside) @function.around

(parameters ((_) @parameter.inside . ","? @parameter.around) @parameter.around)
(arguments ((_) @parameter.inside . ","? @parameter.around) @parameter.around)

(attribute value: (_) @entry.inside) @entry.around
(entry value: (_) @entry.inside) @entry.around
(list (_) @entry.around)
(row) @entry.around

[(comment) (doc_comment)] @comment.inside
[(comment) (doc_comment)]+ @comment.around
