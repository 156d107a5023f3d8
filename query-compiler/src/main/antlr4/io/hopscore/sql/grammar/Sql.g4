// The syntax of statements, which is DuckDB's. Tokens cuts the text, Shape puts slots in place of its
// literals, and GrammarTokens says which words are keywords. CommandBuilder and QueryBuilder make
// records of the result.
grammar Sql;

// A literal or a parameter; a list of those after IN, or rows of them in an INSERT; the unit of an interval.
tokens { NAME, LITERAL, LIST, UNIT }

wholeQuery : query EOF ;
wholeCommand : command EOF ;

// Any statement that is not a query.
command
  : 'EXPLAIN' analyze='ANALYZE'? query                                                # explain
  | ('SHOW' what=('TABLES' | 'LINKS' | 'QUERIES' | 'KEPT') | what=('CHECK' | 'EXPORT') 'STORE') # report
  | 'SHOW' ('POINTS' | extremes='EXTREMES') points=LITERAL? ('SEGMENTS' segments=LITERAL)?
    ('BETWEEN' first=LITERAL 'AND' last=LITERAL)? 'OF' query                          # showPoints
  | ('DESCRIBE' | 'DESC') (identifier | query)                                        # describe
  | 'CANCEL' LITERAL                                                                  # cancel
  | create 'TABLE' newName ('(' element (',' element)* ')')? ('AS' query)?            # createTable
  | create 'SERIES' 'TABLE' newName ('WITH' '(' option (',' option)* ')')? 'AS' query # createSeries
  | create 'VIEW' newName identifiers? 'AS' query                                     # createView
  | create ('MACRO' | 'FUNCTION') newName ('(' ')' | identifiers) 'AS' ('TABLE' query | expr) # createMacro
  | 'DROP' (what=('TABLE' | 'VIEW' | 'FUNCTION') | what='MACRO' 'TABLE'?) ifExists? identifier # drop
  | 'ALTER' 'TABLE' ifExists? identifier alteration                                   # alter
  | 'RENAME' 'TABLE' renaming (',' renaming)*                                         # rename
  | 'COMPACT' 'TABLE' identifier                                                      # compact
  | 'INSERT' ('OR' usual=('REPLACE' | 'IGNORE'))? 'INTO' identifier ('AS' as=name)?
    (identifiers | 'BY' byName=name)? query conflict?                                 # insert
  | 'DELETE' 'FROM' target ('USING' joined (',' joined)*)? ('WHERE' expr)?            # delete
  | 'UPDATE' target assignments ('FROM' joined (',' joined)*)? ('WHERE' expr)?        # update
  ;

create : 'CREATE' ('OR' replaces='REPLACE')? temporary=('TEMP' | 'TEMPORARY')? ;
newName : ifNotExists? identifier ;
ifExists : 'IF' 'EXISTS' ;
ifNotExists : 'IF' 'NOT' 'EXISTS' ;
element : (kind='PRIMARY' 'KEY' | kind=('UNIQUE' | 'KEY' | 'CLUSTER')) identifiers | foreignKey | column ;
foreignKey : 'FOREIGN' 'KEY' identifiers reference ;
reference : 'REFERENCES' identifier identifiers? ;
column : identifier type? columnRule* ;
columnRule : 'PRIMARY' 'KEY' | 'UNIQUE' | 'NOT' 'NULL' | 'NULL' | 'DEFAULT' value | reference ;
option : identifier '=' (LITERAL | identifier) ;

alteration
  : 'ADD' foreignKey                          # addLink
  | 'DROP' 'FOREIGN' 'KEY' '(' identifier ')' # dropLink
  | 'ADD' 'COLUMN'? ifNotExists? column       # addColumn
  | 'DROP' 'COLUMN'? ifExists? identifier     # dropColumn
  | 'RENAME' 'TO' identifier                  # renameTable
  | 'RENAME' 'COLUMN'? renaming               # renameColumn
  ;
renaming : identifier 'TO' identifier ;

target : identifier ('AS'? name)? ;
assignments : 'SET' identifier '=' expr (',' identifier '=' expr)* ;
conflict : 'ON' 'CONFLICT' identifiers? 'DO' ('NOTHING' | 'UPDATE' assignments ('WHERE' expr)?) ;

// Where only a name can stand, even a reserved word is one.
identifier : ~(LITERAL | LIST | '(' | ')' | ',') ;
identifiers : '(' identifier (',' identifier)* ')' ;

query : with? body orderBy? limit* ;
with : 'WITH' recursive='RECURSIVE'? definition (',' definition)* ;
definition
  : name columns=names? ('USING' 'KEY' '(' key=exprs ')')? 'AS' ('NOT'? 'MATERIALIZED')? '(' query ')' ;
orderBy : 'ORDER' 'BY' order (',' order)* ','? ;
order : (expr | 'ALL' | '*') direction=('ASC' | 'DESC')? ('NULLS' nulls=('FIRST' | 'LAST'))? ;
limit
  : 'LIMIT' (expr | 'ALL') percent=('%' | 'PERCENT')?
  | offset='OFFSET' expr ('ROW' | 'ROWS')?
  | fetch='FETCH' ('FIRST' | 'NEXT') expr? ('ROW' | 'ROWS') ('ONLY' | 'WITH' ties='TIES')
  ;

body
  : body op='INTERSECT' (all='ALL' | 'DISTINCT')? body
  | body op=('UNION' | 'EXCEPT') (all='ALL' | 'DISTINCT')? ('BY' byName=name)? body
  | select
  | 'VALUES' row (',' row)* ','?
  | 'TABLE' path
  | 'SUMMARIZE' (path | query)
  | pivot='PIVOT' table ('ON' pivotKey (',' pivotKey)*)? ('USING' choices)? ('GROUP' 'BY' exprs)?
  | unpivot='UNPIVOT' table 'ON' choices ('INTO' name key=name name cell=name)?
  | '(' query ')'
  ;
row : '(' exprs ')' | LIST ;

select
  : (results from? | from results?) ('WHERE' where=expr)? groupBy? ('HAVING' having=expr)?
    namedWindows? ('QUALIFY' qualify=expr)? ('USING' 'SAMPLE' sample)? ;
results
  : 'SELECT' (distinct='DISTINCT' ('ON' '(' exprs ')')? | 'ALL')? result (',' result)* ','? ;
result
  : star
  | name ':' expr
  | expr ('AS' name | 'AS' LITERAL | name)?
  ;
star
  : (name '.')? '*' ('EXCLUDE' (excluded+=path | '(' excluded+=path (',' excluded+=path)* ','? ')'))?
    ('REPLACE' (replaced+=alias | '(' replaced+=alias (',' replaced+=alias)* ','? ')'))?
    ('RENAME' (renamed+=alias | '(' renamed+=alias (',' renamed+=alias)* ','? ')'))? ;
alias : expr 'AS' name ;
namedWindows : 'WINDOW' name 'AS' window (',' name 'AS' window)* ;

groupBy : 'GROUP' 'BY' ('ALL' | '*' | grouping (',' grouping)* ','?) ;
grouping
  : kind=('ROLLUP' | 'CUBE') '(' exprs ')'
  | kind='GROUPING' 'SETS' '(' grouping (',' grouping)* ','? ')'
  | '(' ')'
  | expr
  ;

from : 'FROM' joined (',' joined)* ','? ;
joined : source join* ;
join
  : (cross='CROSS' | natural='NATURAL' joinKind?) 'JOIN' source
  | asOf='ASOF'? joinKind? 'JOIN' joined ('ON' expr | 'USING' names)?
  ;
joinKind : side=('LEFT' | 'RIGHT' | 'FULL') 'OUTER'? | 'INNER' | 'LEFT'? side=('SEMI' | 'ANTI') ;
source : (prefix=name ':')? 'LATERAL'? table sourceName? ('TABLESAMPLE' sample)? reshaped* ;
table
  : '(' query ')'
  | '(' joined ')'
  | 'VALUES' row (',' row)*
  | name '(' arguments? ')' ('WITH' ordinality='ORDINALITY')?
  | path
  | LITERAL
  ;
sourceName : 'AS'? name names? ;
reshaped
  : 'PIVOT' '(' result (',' result)* 'FOR' pivotKey+ ('GROUP' 'BY' exprs)? ')' sourceName?
  | 'UNPIVOT' (nulls=('INCLUDE' | 'EXCLUDE') 'NULLS')?
    '(' cell=name 'FOR' key=name 'IN' '(' choices ')' ')' sourceName?
  ;
pivotKey : value ('IN' '(' choices ')')? ;
choices : result (',' result)* ','? ;
sample
  : method=name '(' size ')' ('REPEATABLE' '(' seed=value ')')?
  | size ('(' method=name (',' seed=value)? ')')?
  ;
size : LITERAL (percent=('%' | 'PERCENT') | 'ROWS')? ;

exprs : expr (',' expr)* ','? ;
expr : conjunction ('OR' conjunction)* ;
conjunction : test ('AND' test)* ;
test
  : test comparison quantifier=('ANY' | 'SOME' | 'ALL') '(' (query | expr) ')' # quantified
  | test comparison test                                                       # compared
  | test 'IS' not='NOT'? 'DISTINCT' 'FROM' test                                # distinctFrom
  | test ('IS' not='NOT'? what=('NULL' | 'TRUE' | 'FALSE' | 'UNKNOWN')
         | what='ISNULL' | what='NOTNULL' | not='NOT' what='NULL')             # is
  | 'NOT' test                                                                 # negated
  | value predicate?                                                           # predicated
  ;
comparison : '=' | '==' | '<>' | '!=' | '<' | '>' | '<=' | '>=' ;
predicate
  : not='NOT'?
    ( op='BETWEEN' value 'AND' value
    | op='IN' (LIST | '(' query ')' | '(' exprs ')' | value)
    | (op=('LIKE' | 'ILIKE') | op='SIMILAR' 'TO') value ('ESCAPE' value)?
    )
  | op=('~' | '!~' | '~~' | '!~~' | '~~*' | '!~~*') value
  ;
value
  : value '[' expr ']'                                  # subscript
  | value '[' low=expr? ':' high=expr? (step=':' expr?)? ']' # slice
  | value '.' name (call='(' arguments? ')')?           # member
  | value '::' type                                     # converted
  | op=('-' | '+' | '~') value                          # signed
  | value 'AT' 'TIME' 'ZONE' value                      # zoned
  | value op=('^' | '**') value                         # binary
  | value op=('*' | '/' | '//' | '%') value             # binary
  | value op=('+' | '-') value                          # binary
  | value op=('||' | '&' | '|' | '<<' | '>>') value     # binary
  | LITERAL                                             # literal
  | word=('NULL' | 'TRUE' | 'FALSE')                    # truth
  | 'INTERVAL' (LITERAL UNIT? | '(' expr ')' name)      # interval
  | 'EXISTS' '(' query ')'                              # exists
  | 'ARRAY' '(' query ')'                               # collected
  | word=('CAST' | 'TRY_CAST') '(' expr 'AS' type ')'   # cast
  | 'CASE' subject=expr? ('WHEN' whens+=expr 'THEN' thens+=expr)+ ('ELSE' otherwise=expr)? 'END' # cases
  | 'ARRAY'? '[' exprs? ']'                             # list
  | '[' item=expr 'FOR' name (',' name)? 'IN' origin=value ('IF' filter=expr)? ']' # comprehension
  | 'COLUMNS' '(' (star | expr) ')'                     # columns
  | '{' field (',' field)* ','? '}'                     # struct
  | function                                            # called
  | name LITERAL                                        # typed
  | name                                                # named
  | '(' query ')'                                       # subquery
  | '(' exprs ')'                                       # parenthesised
  ;
field : (name | LITERAL) ':' expr ;

function
  : name '(' (distinct='DISTINCT' | 'ALL' | side=('BOTH' | 'LEADING' | 'TRAILING'))? ((name '.')? '*' | arguments)?
    ('FROM' origin=expr)? ('FOR' length=expr)? orderBy? nullRule? ')'
    ('WITHIN' 'GROUP' '(' within=orderBy ')')? ('FILTER' '(' 'WHERE'? filter=expr ')')? nullRule?
    ('OVER' (window | windowName=name))? ;
arguments : argument (',' argument)* ','? ;
argument
  : name assigns=(':=' | '=>') expr
  | 'LAMBDA' name (',' name)* ':' expr
  | (name | '(' name (',' name)* ')') '->' expr
  | expr
  ;
nullRule : (ignore='IGNORE' | 'RESPECT') 'NULLS' ;
window : '(' name? ('PARTITION' 'BY' exprs)? orderBy? frame? ')' ;
frame
  : unit=('ROWS' | 'RANGE' | 'GROUPS') ('BETWEEN' bound 'AND' bound | bound)
    ('EXCLUDE' (excluded='CURRENT' 'ROW' | excluded=('GROUP' | 'TIES') | 'NO' 'OTHERS'))? ;
bound
  : 'UNBOUNDED' side=('PRECEDING' | 'FOLLOWING')
  | side='CURRENT' 'ROW'
  | value side=('PRECEDING' | 'FOLLOWING')
  ;

type
  : name ('PRECISION' | 'VARYING')?
    ('(' (LITERAL (',' LITERAL)* | members+=name type (',' members+=name type)*) ')')?
    ((zone='WITH' | 'WITHOUT') 'TIME' 'ZONE')? (lists+='[' length=LITERAL? ']')* ;

path : name ('.' name)* ;
names : '(' name (',' name)* ','? ')' ;
// Any word that is not reserved can be a name.
name
  : NAME | 'ARRAY' | 'AT' | 'BOTH' | 'COLUMNS' | 'CUBE' | 'CURRENT' | 'END' | 'ESCAPE' | 'EXCLUDE'
  | 'EXISTS' | 'FILTER' | 'FIRST' | 'ONLY'
  | 'FOLLOWING' | 'GROUPING' | 'GROUPS' | 'IF' | 'IGNORE' | 'INCLUDE' | 'INTERVAL' | 'KEY' | 'LAMBDA' | 'LAST'
  | 'LEADING' | 'MATERIALIZED' | 'NEXT' | 'NO' | 'NULLS' | 'ORDINALITY' | 'OTHERS' | 'OVER' | 'PARTITION'
  | 'PERCENT' | 'PRECEDING' | 'PRECISION' | 'RANGE' | 'RECURSIVE' | 'RENAME' | 'REPEATABLE' | 'REPLACE' | 'RESPECT'
  | 'ROLLUP' | 'ROW' | 'ROWS' | 'SAMPLE' | 'SETS' | 'SIMILAR' | 'TIES' | 'TIME' | 'TO' | 'TRAILING' | 'TRY_CAST'
  | 'UNBOUNDED' | 'UNKNOWN' | 'VARYING' | 'WITHIN' | 'WITHOUT' | 'ZONE'
  // The words of commands.
  | 'ADD' | 'ALTER' | 'ANALYZE' | 'CANCEL' | 'CHECK' | 'CLUSTER' | 'COLUMN' | 'COMPACT' | 'CONFLICT'
  | 'CREATE' | 'DEFAULT' | 'DELETE' | 'DESCRIBE' | 'DO' | 'DROP' | 'EXPLAIN' | 'EXPORT' | 'FUNCTION'
  | 'INSERT' | 'KEPT' | 'MACRO' | 'NOTHING' | 'OF' | 'POINTS' | 'PRIMARY' | 'QUERIES' | 'SEGMENTS'
  | 'SERIES' | 'SET' | 'SHOW' | 'STORE' | 'TABLES' | 'TEMP' | 'TEMPORARY' | 'UNIQUE' | 'UPDATE'
  | 'VIEW' | 'EXTREMES' | 'FOREIGN' | 'LINKS' | 'REFERENCES'
  ;
